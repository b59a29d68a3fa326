hd:
  _target_: hd_design.Design
  shape: 1.5
