"""Travel time against flow, for PRT and for roads."""
