<!DOCTYPE node PUBLIC "-//freedesktop//DTD D-BUS Object Introspection 1.0//EN"
 "http://www.freedesktop.org/standards/dbus/1.0/introspect.dtd">
<node>
  <interface name="org.paneld.Care1">
    <method name="RefreshNow">
    </method>
    <method name="ReportActivity">
    </method>
    <method name="HintMoving">
      <arg name="moving" type="b" direction="in"/>
    </method>
    <method name="Inhibit">
      <arg name="who" type="s" direction="in"/>
      <arg name="why" type="s" direction="in"/>
      <arg name="seconds" type="u" direction="in"/>
      <arg name="cookie" type="u" direction="out"/>
    </method>
    <method name="Uninhibit">
      <arg name="cookie" type="u" direction="in"/>
    </method>
    <method name="SkipRest">
    </method>
    <method name="StartAgeing">
    </method>
    <method name="StopAgeing">
    </method>
    <signal name="RefreshDue">
      <arg name="grace_seconds" type="d"/>
    </signal>
    <signal name="RefreshEnded">
      <arg name="outcome" type="s"/>
    </signal>
    <property name="Aged" type="b" access="read"/>
    <property name="AgeingLeftSeconds" type="d" access="read"/>
    <property name="ClockSet" type="b" access="read"/>
    <property name="ColourPhase" type="u" access="read"/>
    <property name="CycleCount" type="u" access="read"/>
    <property name="Evidence" type="s" access="read"/>
    <property name="EvidenceLimits" type="s" access="read"/>
    <property name="GraceSeconds" type="d" access="read"/>
    <property name="Heat" type="s" access="read"/>
    <property name="Illuminances" type="ad" access="read"/>
    <property name="Inhibitors" type="a(ssst)" access="read"/>
    <property name="LightSensor" type="s" access="read"/>
    <property name="LitSeconds" type="d" access="read"/>
    <property name="LockLossCount" type="u" access="read"/>
    <property name="Logos" type="a(uuuu)" access="read"/>
    <property name="LongestStillSeconds" type="d" access="read"/>
    <property name="NextRest" type="t" access="read"/>
    <property name="OnSeconds" type="d" access="read"/>
    <property name="OverrunCount" type="u" access="read"/>
    <property name="OwedSeconds" type="d" access="read"/>
    <property name="Phase" type="s" access="read"/>
    <property name="PixelOffset" type="(ii)" access="read"/>
    <property name="PoweredSeconds" type="d" access="read"/>
    <property name="RefreshCount" type="u" access="read"/>
    <property name="RefreshSeconds" type="d" access="read"/>
    <property name="RestEnds" type="t" access="read"/>
    <property name="RestReason" type="s" access="read"/>
    <property name="StaticLimitSeconds" type="d" access="read"/>
    <property name="StillSeconds" type="d" access="read"/>
    <property name="Temperatures" type="ad" access="read"/>
    <property name="TodaySeconds" type="d" access="read"/>
  </interface>
</node>
