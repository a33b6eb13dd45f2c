<?xml version="1.0" encoding="UTF-8"?>
<addon id="service.paneld.rate" name="Panel refresh rate" version="1.0.0" provider-name="paneld">
  <requires>
    <import addon="xbmc.python" version="3.0.0"/>
  </requires>
  <extension point="xbmc.service" library="service.py"/>
  <extension point="xbmc.addon.metadata">
    <summary lang="en_GB">Has the panel follow the frame rate of a film</summary>
    <platform>linux</platform>
  </extension>
</addon>
