# Worker processes on this machine.
backend: joblib
