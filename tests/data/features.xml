<opsa-mef>
  <define-initiating-event name="Leak" event-tree="First"/>
  <define-rule name="Isolate"><set-house-event name="Isolated"><constant value="true"/></set-house-event></define-rule>
  <define-event-tree name="First">
    <define-functional-event name="Detect"/>
    <define-sequence name="Missed"/>
    <define-sequence name="Seen"><event-tree name="Second"/></define-sequence>
    <define-branch name="Onward"><block><rule name="Isolate"/></block><sequence name="Seen"/></define-branch>
    <initial-state>
      <fork functional-event="Detect">
        <path state="yes"><collect-expression><float value="0.9"/></collect-expression><branch name="Onward"/></path>
        <path state="no"><collect-expression><float value="0.1"/></collect-expression><sequence name="Missed"/></path>
      </fork>
    </initial-state>
  </define-event-tree>
  <define-event-tree name="Second">
    <define-sequence name="Flood"/>
    <initial-state>
      <if><test-initiating-event name="Leak"/><collect-formula><gate name="Drain.Top"/></collect-formula></if>
      <sequence name="Flood"/>
    </initial-state>
  </define-event-tree>
  <define-fault-tree name="Drain">
    <define-gate name="Top" role="private">
      <or>
        <cardinality min="2" max="3"><event name="A"/><event name="B"/><basic-event name="C"/></cardinality>
        <imply><house-event name="Isolated"/><gate name="Sump.Full"/></imply>
      </or>
    </define-gate>
    <define-component name="Sump" role="private">
      <define-gate name="Full"><atleast min="1"><event name="Float"/><event name="Screen"/></atleast></define-gate>
      <define-basic-event name="Float">
        <periodic-test>
          <parameter name="Rate"/><float value="0.1"/><int value="720"/><int value="100"/><system-mission-time/>
        </periodic-test>
      </define-basic-event>
    </define-component>
    <define-CCF-group name="Pumps" model="MGL">
      <members><basic-event name="A"/><basic-event name="B"/><basic-event name="C"/></members>
      <distribution><exponential><parameter name="Rate" unit="hours-1"/><system-mission-time/></exponential></distribution>
      <factors><factor level="2"><float value="0.1"/></factor><factor><float value="0.3"/></factor></factors>
    </define-CCF-group>
  </define-fault-tree>
  <model-data>
    <define-house-event name="Isolated"/>
    <define-parameter name="Rate" unit="hours-1">
      <histogram><float value="0"/><bin><float value="1"/><float value="1e-5"/></bin></histogram>
    </define-parameter>
    <define-basic-event name="Screen">
      <switch>
        <case><lt><system-mission-time/><int value="24"/></lt><pow><float value="0.1"/><int value="3"/></pow></case>
        <Weibull><float value="5e4"/><float value="2"/><float value="0"/><system-mission-time/></Weibull>
      </switch>
    </define-basic-event>
  </model-data>
</opsa-mef>
