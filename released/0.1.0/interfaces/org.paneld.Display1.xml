<!DOCTYPE node PUBLIC "-//freedesktop//DTD D-BUS Object Introspection 1.0//EN"
 "http://www.freedesktop.org/standards/dbus/1.0/introspect.dtd">
<node>
  <interface name="org.paneld.Display1">
    <method name="Lease">
      <arg name="fd" type="h" direction="out"/>
      <arg name="connector" type="u" direction="out"/>
      <arg name="crtc" type="u" direction="out"/>
      <arg name="plane" type="u" direction="out"/>
    </method>
    <method name="Released">
      <arg name="serial" type="u" direction="in"/>
    </method>
    <signal name="ReleaseRequested">
      <arg name="serial" type="u"/>
      <arg name="deadline_ms" type="u"/>
    </signal>
    <signal name="Returned">
      <arg name="modeline" type="s"/>
    </signal>
    <property name="Handover" type="s" access="read"/>
    <property name="Owner" type="s" access="read"/>
  </interface>
</node>
