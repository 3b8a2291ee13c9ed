<?xml version="1.0" encoding="UTF-8"?>
<opsa-mef name="Fire">
  <label>What follows a fire in a store. The alarm and the sprinklers share a power supply.</label>
  <define-initiating-event name="Ignition" event-tree="Response"/>
  <define-event-tree name="Response">
    <define-functional-event name="Sprinklers"/>
    <define-functional-event name="Alarm"/>
    <define-sequence name="PutOut"/>
    <define-sequence name="BrigadeCalled"/>
    <define-sequence name="StoreLost"/>
    <initial-state>
      <fork functional-event="Sprinklers">
        <path state="success">
          <collect-formula><not><gate name="NoWater"/></not></collect-formula>
          <sequence name="PutOut"/>
        </path>
        <path state="failure">
          <collect-formula><gate name="NoWater"/></collect-formula>
          <fork functional-event="Alarm">
            <path state="success">
              <collect-formula><not><gate name="NoAlarm"/></not></collect-formula>
              <sequence name="BrigadeCalled"/>
            </path>
            <path state="failure">
              <collect-formula><gate name="NoAlarm"/></collect-formula>
              <sequence name="StoreLost"/>
            </path>
          </fork>
        </path>
      </fork>
    </initial-state>
  </define-event-tree>
  <define-fault-tree name="Protection">
    <define-gate name="NoWater">
      <or><basic-event name="Power"/><basic-event name="FirePump"/></or>
    </define-gate>
    <define-gate name="NoAlarm">
      <or>
        <and><basic-event name="Power"/><basic-event name="Battery"/></and>
        <basic-event name="Detector"/>
      </or>
    </define-gate>
  </define-fault-tree>
  <model-data>
    <define-basic-event name="Power"><float value="0.002"/></define-basic-event>
    <define-basic-event name="FirePump"><float value="0.01"/></define-basic-event>
    <define-basic-event name="Battery"><float value="0.05"/></define-basic-event>
    <define-basic-event name="Detector"><float value="0.003"/></define-basic-event>
  </model-data>
</opsa-mef>
