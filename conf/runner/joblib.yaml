# Worker processes on this machine.
backend: joblib
timeout: null  # the seconds that one fit may take, with its intervals and measures
give_up_after: 10  # a method stops in a cell if this many first fits all fail; null never stops it
retry_failed: false  # redo the fits that are saved as failed
