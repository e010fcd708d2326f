//! Boolean expressions over operands, evaluated on atoms.
