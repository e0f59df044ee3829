ALTER TABLE source_files ADD COLUMN doubts VARCHAR;
