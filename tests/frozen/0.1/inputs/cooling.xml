<?xml version="1.0"?>
<!-- A cooling loop with two pumps that can fail for a common cause. Times are in hours. -->
<opsa-mef name="cooling">
  <define-fault-tree name="Cooling">
    <define-gate name="NoCooling">
      <label>The loop removes no heat</label>
      <or>
        <basic-event name="Exchanger"/>
        <gate name="NoFlow"/>
        <gate name="NoPower"/>
      </or>
    </define-gate>
    <define-gate name="NoFlow">
      <and>
        <basic-event name="PumpA"/>
        <or>
          <basic-event name="PumpB"/>
          <house-event name="Maintenance"/>
        </or>
      </and>
    </define-gate>
    <define-gate name="NoPower">
      <and>
        <basic-event name="Grid"/>
        <basic-event name="Diesel"/>
      </and>
    </define-gate>
    <define-CCF-group name="Pumps" model="beta-factor">
      <members>
        <basic-event name="PumpA"/>
        <basic-event name="PumpB"/>
      </members>
      <distribution>
        <exponential><parameter name="pump_rate"/><system-mission-time/></exponential>
      </distribution>
      <factor><parameter name="beta"/></factor>
    </define-CCF-group>
  </define-fault-tree>
  <model-data>
    <define-house-event name="Maintenance">
      <label>Pump B is out of service</label>
      <constant value="false"/>
    </define-house-event>
    <define-parameter name="pump_rate" unit="hours-1"><float value="1e-5"/></define-parameter>
    <define-parameter name="beta"><float value="0.05"/></define-parameter>
    <define-basic-event name="Exchanger">
      <exponential><float value="2e-7"/><system-mission-time/></exponential>
    </define-basic-event>
    <define-basic-event name="Grid">
      <exponential><float value="4e-6"/><system-mission-time/></exponential>
    </define-basic-event>
    <define-basic-event name="Diesel">
      <label>The generator does not start on demand</label>
      <float value="0.02"/>
    </define-basic-event>
  </model-data>
</opsa-mef>
