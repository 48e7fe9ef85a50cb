"""From readings to G/T. Files and live observations both go through `pipeline.reduce`."""
