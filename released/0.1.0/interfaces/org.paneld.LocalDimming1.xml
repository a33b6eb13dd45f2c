<!DOCTYPE node PUBLIC "-//freedesktop//DTD D-BUS Object Introspection 1.0//EN"
 "http://www.freedesktop.org/standards/dbus/1.0/introspect.dtd">
<node>
  <interface name="org.paneld.LocalDimming1">
    <method name="SetDemo">
      <arg name="on" type="b" direction="in"/>
    </method>
    <property name="Demo" type="b" access="read"/>
    <property name="Supported" type="b" access="read">
      <annotation name="org.freedesktop.DBus.Property.EmitsChangedSignal" value="const"/>
    </property>
  </interface>
</node>
