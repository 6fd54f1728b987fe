"""What every estimator is built from: the frame, forms, the bqplot renderer and the import panel."""
