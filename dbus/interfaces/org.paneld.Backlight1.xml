<!DOCTYPE node PUBLIC "-//freedesktop//DTD D-BUS Object Introspection 1.0//EN"
 "http://www.freedesktop.org/standards/dbus/1.0/introspect.dtd">
<node>
  <interface name="org.paneld.Backlight1">
    <method name="SetBrightness">
      <arg name="percent" type="u" direction="in"/>
    </method>
    <method name="FadeBrightness">
      <arg name="percent" type="u" direction="in"/>
      <arg name="milliseconds" type="u" direction="in"/>
    </method>
    <method name="StepBrightness">
      <arg name="step" type="i" direction="in"/>
    </method>
    <method name="FadeBrightnessBy">
      <arg name="step" type="i" direction="in"/>
      <arg name="milliseconds" type="u" direction="in"/>
    </method>
    <property name="Brightness" type="u" access="read"/>
    <property name="Ceiling" type="u" access="read"/>
    <property name="CeilingReason" type="s" access="read"/>
    <property name="Dimmable" type="b" access="read"/>
  </interface>
</node>
