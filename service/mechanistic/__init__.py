"""The services of the three papers: EBT, ART, and MaxEnt with Rt and SIR."""
