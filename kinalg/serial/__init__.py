"""Serial chains: their model, their derivations and their inverse kinematics."""
