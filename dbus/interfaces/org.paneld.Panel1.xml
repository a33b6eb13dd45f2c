<!DOCTYPE node PUBLIC "-//freedesktop//DTD D-BUS Object Introspection 1.0//EN"
 "http://www.freedesktop.org/standards/dbus/1.0/introspect.dtd">
<node>
  <interface name="org.paneld.Panel1">
    <method name="PowerOn">
    </method>
    <method name="PowerOff">
    </method>
    <method name="SetRefreshRate">
      <arg name="rate" type="s" direction="in"/>
    </method>
    <method name="SetContentRate">
      <arg name="rate" type="s" direction="in"/>
    </method>
    <method name="GetTrace">
      <arg name="edges" type="a(tsba(sxxxbb))" direction="out"/>
    </method>
    <signal name="Traced">
      <arg name="edge" type="(tsba(sxxxbb))"/>
    </signal>
    <property name="Assumed" type="as" access="read"/>
    <property name="Link" type="s" access="read"/>
    <property name="LockGlitches" type="u" access="read"/>
    <property name="LockLosses" type="u" access="read"/>
    <property name="MeasuredRefreshRate" type="d" access="read"/>
    <property name="MissedLimits" type="u" access="read"/>
    <property name="Model" type="s" access="read"/>
    <property name="Modeline" type="s" access="read"/>
    <property name="Reason" type="s" access="read"/>
    <property name="RecoveryCycles" type="u" access="read"/>
    <property name="RefreshRate" type="d" access="read"/>
    <property name="RefreshRates" type="as" access="read"/>
    <property name="Remedy" type="s" access="read"/>
    <property name="Retrains" type="u" access="read"/>
    <property name="State" type="s" access="read"/>
    <property name="Unkept" type="as" access="read">
      <annotation name="org.freedesktop.DBus.Property.EmitsChangedSignal" value="const"/>
    </property>
    <property name="VddFallAssumed" type="b" access="read">
      <annotation name="org.freedesktop.DBus.Property.EmitsChangedSignal" value="const"/>
    </property>
    <property name="VddFallUs" type="x" access="read">
      <annotation name="org.freedesktop.DBus.Property.EmitsChangedSignal" value="const"/>
    </property>
    <property name="VddRiseMaxUs" type="x" access="read">
      <annotation name="org.freedesktop.DBus.Property.EmitsChangedSignal" value="const"/>
    </property>
    <property name="VddRiseMinUs" type="x" access="read">
      <annotation name="org.freedesktop.DBus.Property.EmitsChangedSignal" value="const"/>
    </property>
    <property name="Version" type="s" access="read">
      <annotation name="org.freedesktop.DBus.Property.EmitsChangedSignal" value="const"/>
    </property>
    <property name="Warnings" type="as" access="read"/>
  </interface>
</node>
