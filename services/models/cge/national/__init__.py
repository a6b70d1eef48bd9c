"""`cge.national`: a national model with activities, commodities, margins and all usual taxes."""
