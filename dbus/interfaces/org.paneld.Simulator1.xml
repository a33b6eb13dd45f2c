<!DOCTYPE node PUBLIC "-//freedesktop//DTD D-BUS Object Introspection 1.0//EN"
 "http://www.freedesktop.org/standards/dbus/1.0/introspect.dtd">
<node>
  <interface name="org.paneld.Simulator1">
    <method name="SetLock">
      <arg name="can_lock" type="b" direction="in"/>
    </method>
    <method name="SetPresent">
      <arg name="present" type="b" direction="in"/>
    </method>
    <method name="PulseLock">
      <arg name="microseconds" type="u" direction="in"/>
    </method>
    <method name="LoseLock">
    </method>
    <method name="SetModesetDelay">
      <arg name="milliseconds" type="u" direction="in"/>
    </method>
    <method name="FailNext">
      <arg name="target" type="s" direction="in"/>
      <arg name="count" type="u" direction="in"/>
    </method>
    <method name="SetClockError">
      <arg name="ppm" type="i" direction="in"/>
    </method>
    <method name="SetUiHung">
      <arg name="hung" type="b" direction="in"/>
    </method>
    <method name="SetUiMode">
      <arg name="modeline" type="s" direction="in"/>
    </method>
    <method name="SetPicture">
      <arg name="picture" type="s" direction="in"/>
    </method>
    <method name="SetTemperature">
      <arg name="celsius" type="d" direction="in"/>
    </method>
    <method name="SetIlluminance">
      <arg name="lux" type="d" direction="in"/>
    </method>
    <method name="PressKey">
      <arg name="key" type="s" direction="in"/>
    </method>
    <method name="FailI2c">
      <arg name="fault" type="s" direction="in"/>
      <arg name="after" type="u" direction="in"/>
      <arg name="count" type="u" direction="in"/>
    </method>
    <method name="SetVcomOptimum">
      <arg name="value" type="y" direction="in"/>
    </method>
    <method name="ReadFlicker">
      <arg type="d" direction="out"/>
    </method>
    <method name="InspectChips">
      <arg name="value" type="y" direction="out"/>
      <arg name="stored" type="y" direction="out"/>
      <arg name="stores" type="u" direction="out"/>
      <arg name="demo" type="b" direction="out"/>
    </method>
    <property name="ViolationLog" type="as" access="read"/>
    <property name="Violations" type="u" access="read"/>
  </interface>
</node>
