<?xml version="1.0" encoding="UTF-8"?>
<opsa-mef name="Cooling">
  <label>Two trains of cooling water with one tank and one power supply. Times are in hours.</label>
  <define-fault-tree name="CoolingWater">
    <define-gate name="NoCooling">
      <or><basic-event name="TankLeaks"/><gate name="BothTrains"/></or>
    </define-gate>
    <define-gate name="BothTrains">
      <and><gate name="TrainA"/><gate name="TrainB"/></and>
    </define-gate>
    <define-gate name="TrainA">
      <or><basic-event name="PumpA"/><basic-event name="ValveA"/><gate name="NoPower"/></or>
    </define-gate>
    <define-gate name="TrainB">
      <or>
        <basic-event name="PumpB"/><basic-event name="ValveB"/><gate name="NoPower"/>
        <house-event name="TrainBInMaintenance"/>
      </or>
    </define-gate>
    <define-gate name="NoPower">
      <and><basic-event name="Grid"/><basic-event name="Diesel"/></and>
    </define-gate>
    <define-CCF-group name="Valves" model="beta-factor">
      <members><basic-event name="ValveA"/><basic-event name="ValveB"/></members>
      <distribution><float value="1e-3"/></distribution>
      <factor><float value="0.05"/></factor>
    </define-CCF-group>
  </define-fault-tree>
  <model-data>
    <define-house-event name="TrainBInMaintenance"><constant value="false"/></define-house-event>
    <define-parameter name="PumpRate" unit="hours-1"><float value="2e-5"/></define-parameter>
    <define-basic-event name="PumpA">
      <exponential><parameter name="PumpRate"/><system-mission-time/></exponential>
    </define-basic-event>
    <define-basic-event name="PumpB">
      <exponential><parameter name="PumpRate"/><system-mission-time/></exponential>
    </define-basic-event>
    <define-basic-event name="Grid">
      <label>Lost about once a year, and back in ten hours</label>
      <GLM><float value="0"/><float value="1e-4"/><float value="0.1"/><system-mission-time/></GLM>
    </define-basic-event>
    <define-basic-event name="Diesel"><float value="0.03"/></define-basic-event>
    <define-basic-event name="TankLeaks"><float value="1e-6"/></define-basic-event>
  </model-data>
</opsa-mef>
