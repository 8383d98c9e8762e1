"""A load test of the Lambda binaries on the rig, in phases, with a meter for what AWS would bill."""
