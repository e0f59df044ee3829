ALTER TABLE source_files ADD COLUMN program_version VARCHAR; -- The version of reportgen that read it; null for 0.1.0.
ALTER TABLE source_files ADD COLUMN unchecked_by VARCHAR; -- The version that said it could not read the file again.
ALTER TABLE samples ADD COLUMN arrival INTEGER; -- Where files overlap, the higher arrival holds. Null counts as file_id.
ALTER TABLE superseded_samples ADD COLUMN arrival INTEGER; -- As in samples.
ALTER TABLE source_files ADD COLUMN doubts VARCHAR; -- Guesses in reading it that could change the result, as JSON.
