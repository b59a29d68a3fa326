screened:
  _target_: screened_method.Screened
