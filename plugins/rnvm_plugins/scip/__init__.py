"""What all SCIP models share: safe settings, guarded callbacks, and one function per constraint family."""
