"""The view in which a rig is described, read and commissioned."""
