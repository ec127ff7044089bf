<?xml version="1.0" encoding="UTF-8"?>
<!-- Written by hand: no component takes these configurations, so bnd has nothing to derive from. -->
<metatype:MetaData xmlns:metatype="http://www.osgi.org/xmlns/metatype/v1.2.0">
  <OCD id="renga.roster" name="Renga driver roster" description="Which drivers are switched off.">
    <AD id="disabled" type="String" cardinality="2147483647" required="false"
        name="Disabled drivers" description="The names of drivers that must never start."/>
  </OCD>
  <Designate pid="renga.roster">
    <Object ocdref="renga.roster"/>
  </Designate>

  <OCD id="renga.roster.rule" name="Renga driver rule"
       description="Pins a driver to the nodes that match, or leaves them empty. Any attribute can be matched, as match.NAME; at least one must be.">
    <AD id="driver" type="String" required="false"
        name="Driver" description="The driver's name. With none, the nodes stay empty."/>
    <AD id="match.bus" type="String" required="false"
        name="Bus" description="The bus of the nodes, such as virtio."/>
    <AD id="match.path" type="String" required="false"
        name="Path" description="The whole path of one node."/>
    <AD id="match.compatible" type="String" required="false"
        name="Compatible" description="One string of a device tree node's compatible list."/>
    <AD id="match.device-id" type="String" required="false"
        name="Device id" description="Decimal, or hex after 0x."/>
    <AD id="filter" type="String" required="false"
        name="Filter" description="An LDAP filter that the nodes must also pass."/>
    <AD id="score" type="Integer" default="1000" required="false"
        name="Score" description="Higher scores rank first. A manifest's rule has 100 by default."/>
  </OCD>
  <Designate factoryPid="renga.roster.rule">
    <Object ocdref="renga.roster.rule"/>
  </Designate>
</metatype:MetaData>
