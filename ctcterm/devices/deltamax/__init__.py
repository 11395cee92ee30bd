"""The Industrial Indexing Systems DeltaMax motion controller, on its executive port."""
