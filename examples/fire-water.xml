<?xml version="1.0"?>
<opsa-mef>
  <define-fault-tree name="FireWater">
    <define-gate name="NoWater">
      <label>No water reaches the sprinklers</label>
      <or>
        <basic-event name="TankEmpty"/>
        <and><gate name="ElectricTrain"/><gate name="DieselTrain"/></and>
      </or>
    </define-gate>
    <define-gate name="ElectricTrain">
      <or><basic-event name="ElectricPump"/><basic-event name="Mains"/><gate name="NoStartSignal"/></or>
    </define-gate>
    <define-gate name="DieselTrain">
      <or><basic-event name="DieselPump"/><gate name="NoStartSignal"/></or>
    </define-gate>
    <define-gate name="NoStartSignal">
      <atleast min="2">
        <basic-event name="SwitchA"/><basic-event name="SwitchB"/><basic-event name="SwitchC"/>
      </atleast>
    </define-gate>
  </define-fault-tree>
  <model-data>
    <define-parameter name="SwitchRate" unit="hours-1"><float value="1e-5"/></define-parameter>
    <define-basic-event name="TankEmpty"><float value="1e-4"/></define-basic-event>
    <define-basic-event name="Mains"><float value="0.02"/></define-basic-event>
    <define-basic-event name="ElectricPump">
      <exponential><float value="2e-5"/><system-mission-time/></exponential>
    </define-basic-event>
    <define-basic-event name="DieselPump">
      <Weibull><float value="6000"/><float value="1.5"/><float value="0"/><system-mission-time/></Weibull>
    </define-basic-event>
    <define-basic-event name="SwitchA">
      <exponential><parameter name="SwitchRate"/><system-mission-time/></exponential>
    </define-basic-event>
    <define-basic-event name="SwitchB">
      <exponential><parameter name="SwitchRate"/><system-mission-time/></exponential>
    </define-basic-event>
    <define-basic-event name="SwitchC">
      <exponential><parameter name="SwitchRate"/><system-mission-time/></exponential>
    </define-basic-event>
  </model-data>
</opsa-mef>
