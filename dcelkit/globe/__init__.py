"""The round Earth behind a flat map: long edges, seams, poles and periodic longitude."""
