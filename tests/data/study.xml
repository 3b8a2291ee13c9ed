<?xml version="1.0" encoding="UTF-8"?>
<opsa-mef name="Cellar">
  <define-initiating-event name="Burst">
    <label>A pipe bursts</label>
    <parameter name="bursts"/>
  </define-initiating-event>
  <define-initiating-event name="Storm">
    <basic-event name="Rain"/>
  </define-initiating-event>
  <define-initiating-event-group name="Water" event-tree="Response">
    <initiating-event name="Burst"/>
    <initiating-event name="Storm"/>
  </define-initiating-event-group>
  <define-event-tree name="Response">
    <define-functional-event name="Drain"/>
    <define-functional-event name="Alarm"/>
    <define-sequence name="Dry"/>
    <define-sequence name="Damp"><label>Water on the floor</label></define-sequence>
    <define-sequence name="Sunk"/>
    <initial-state>
      <fork functional-event="Drain">
        <path state="works">
          <collect-formula><not><gate name="NoDrain"/></not></collect-formula>
          <sequence name="Dry"/>
        </path>
        <path state="fails">
          <collect-formula><gate name="NoDrain"/></collect-formula>
          <fork functional-event="Alarm">
            <path state="works">
              <collect-expression><sub><int value="1"/><parameter name="deaf"/></sub></collect-expression>
              <sequence name="Damp"/>
            </path>
            <path state="fails">
              <collect-expression><parameter name="deaf"/></collect-expression>
              <sequence name="Sunk"/>
            </path>
          </fork>
        </path>
      </fork>
    </initial-state>
  </define-event-tree>
  <define-consequence name="Mopping"><initiating-event name="Burst"/><sequence name="Damp"/></define-consequence>
  <define-consequence name="Flood"><initiating-event name="Storm"/><sequence name="Sunk"/></define-consequence>
  <define-consequence-group name="Claims"><consequence name="Mopping"/><consequence name="Flood"/></define-consequence-group>
  <define-alignment name="Year">
    <define-phase name="Usual" time-fraction="0.95"/>
    <define-phase name="Service" time-fraction="0.05">
      <set-house-event name="BilgeOut"><constant value="true"/></set-house-event>
    </define-phase>
  </define-alignment>
  <define-fault-tree name="Drains">
    <define-gate name="NoDrain">
      <or>
        <basic-event name="Grate"/>
        <and><basic-event name="Sump"/><or><basic-event name="Bilge"/><house-event name="BilgeOut"/></or></and>
      </or>
    </define-gate>
    <define-house-event name="BilgeOut"/>
    <define-CCF-group name="Pumps" model="beta-factor">
      <members><basic-event name="Sump"/><basic-event name="Bilge"/></members>
      <distribution>
        <exponential>
          <gamma-deviate><float value="2"/><float value="1e-5"/></gamma-deviate>
          <system-mission-time/>
        </exponential>
      </distribution>
      <factor level="2"><uniform-deviate><float value="0.05"/><float value="0.15"/></uniform-deviate></factor>
    </define-CCF-group>
    <define-substitution name="Raking" type="recovery-rule">
      <hypothesis><basic-event name="Grate"/></hypothesis>
      <target><basic-event name="NotRaked"/></target>
    </define-substitution>
  </define-fault-tree>
  <model-data>
    <define-parameter name="bursts" unit="years-1">
      <lognormal-deviate><float value="0.03"/><float value="3"/><float value="0.95"/></lognormal-deviate>
    </define-parameter>
    <define-parameter name="deaf"><beta-deviate><float value="1"/><float value="19"/></beta-deviate></define-parameter>
    <define-basic-event name="Rain"><float value="2.5"/></define-basic-event>
    <define-basic-event name="Grate">
      <label>Leaves block the grate</label>
      <normal-deviate><float value="0.01"/><float value="0.005"/></normal-deviate>
    </define-basic-event>
    <define-basic-event name="NotRaked"><float value="0.2"/></define-basic-event>
  </model-data>
</opsa-mef>
