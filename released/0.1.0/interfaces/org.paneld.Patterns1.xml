<!DOCTYPE node PUBLIC "-//freedesktop//DTD D-BUS Object Introspection 1.0//EN"
 "http://www.freedesktop.org/standards/dbus/1.0/introspect.dtd">
<node>
  <interface name="org.paneld.Patterns1">
    <method name="Show">
      <arg name="name" type="s" direction="in"/>
      <arg name="seconds" type="u" direction="in"/>
    </method>
    <method name="Stop">
    </method>
    <property name="Names" type="as" access="read">
      <annotation name="org.freedesktop.DBus.Property.EmitsChangedSignal" value="const"/>
    </property>
    <property name="Showing" type="s" access="read"/>
  </interface>
</node>
