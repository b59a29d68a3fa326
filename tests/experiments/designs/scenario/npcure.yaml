npcure:
  _target_: npcure_design.Design
