<!DOCTYPE node PUBLIC "-//freedesktop//DTD D-BUS Object Introspection 1.0//EN"
 "http://www.freedesktop.org/standards/dbus/1.0/introspect.dtd">
<node>
  <interface name="org.paneld.Vcom1">
    <method name="Read">
      <arg type="y" direction="out"/>
    </method>
    <method name="Preview">
      <arg name="value" type="y" direction="in"/>
    </method>
    <method name="Commit">
    </method>
    <method name="ForceCommit">
    </method>
    <method name="Revert">
    </method>
    <method name="GetHistory">
      <arg type="(nuuba(xyyubs))" direction="out"/>
    </method>
    <property name="FlickerPattern" type="s" access="read">
      <annotation name="org.freedesktop.DBus.Property.EmitsChangedSignal" value="const"/>
    </property>
    <property name="MaxValue" type="y" access="read">
      <annotation name="org.freedesktop.DBus.Property.EmitsChangedSignal" value="const"/>
    </property>
    <property name="PreviewTimeoutMs" type="u" access="read"/>
    <property name="Previewing" type="b" access="read"/>
    <property name="Supported" type="b" access="read">
      <annotation name="org.freedesktop.DBus.Property.EmitsChangedSignal" value="const"/>
    </property>
  </interface>
</node>
