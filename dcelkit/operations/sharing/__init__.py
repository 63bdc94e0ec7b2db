"""What the features of two layers share: crosswalk and apportion."""
