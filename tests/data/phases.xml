<?xml version="1.0" encoding="UTF-8"?>
<opsa-mef name="Lighting">
  <define-alignment name="Day">
    <define-phase name="Light" time-fraction="0.6"/>
    <define-phase name="Dark" time-fraction="0.4">
      <set-house-event name="NoSun"><constant value="true"/></set-house-event>
    </define-phase>
  </define-alignment>
  <define-fault-tree name="Supply">
    <define-gate name="NoPower">
      <and>
        <or><basic-event name="Panel"/><house-event name="NoSun"/></or>
        <gate name="NoMains"/>
        <or><basic-event name="Battery"/><basic-event name="BatteryOut"/></or>
      </and>
    </define-gate>
    <define-gate name="NoMains"><or><basic-event name="Grid"/><basic-event name="FeederOut"/></or></define-gate>
    <define-house-event name="NoSun"><constant value="false"/></define-house-event>
  </define-fault-tree>
  <define-substitution name="OneAtATime" type="delete-terms">
    <hypothesis><atleast min="2"><basic-event name="FeederOut"/><basic-event name="BatteryOut"/></atleast></hypothesis>
    <target><constant value="false"/></target>
  </define-substitution>
  <define-substitution name="LongOutage" type="exchange-event">
    <hypothesis><and><basic-event name="Grid"/><basic-event name="Battery"/></and></hypothesis>
    <source><basic-event name="Battery"/></source>
    <target><basic-event name="Drained"/></target>
  </define-substitution>
  <model-data>
    <define-basic-event name="Panel"><float value="0.02"/></define-basic-event>
    <define-basic-event name="Grid"><float value="0.001"/></define-basic-event>
    <define-basic-event name="FeederOut"><float value="0.003"/></define-basic-event>
    <define-basic-event name="Battery"><float value="0.01"/></define-basic-event>
    <define-basic-event name="BatteryOut"><float value="0.005"/></define-basic-event>
    <define-basic-event name="Drained"><float value="0.2"/></define-basic-event>
  </model-data>
</opsa-mef>
