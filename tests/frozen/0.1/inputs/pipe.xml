<?xml version="1.0" encoding="UTF-8"?>
<pnml><net>
<place id="up"><initialMarking><value>1</value></initialMarking></place><place id="down"/>
<transition id="fail"><rate><value>0.5</value></rate><timed><value>true</value></timed></transition>
<transition id="mend"><rate><value>2</value></rate><timed><value>true</value></timed></transition>
<arc id="a" source="up" target="fail"/><arc id="b" source="fail" target="down"/><arc id="c" source="down" target="mend"/><arc id="d" source="mend" target="up"/>
</net></pnml>
