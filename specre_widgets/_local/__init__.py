"""The modes between the points: one local model, and the atlas of them that covers a sort."""
