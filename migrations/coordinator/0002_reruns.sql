CREATE TABLE `retries` (
	`family` text NOT NULL,
	`seq` integer NOT NULL,
	`succeeded` integer NOT NULL,
	`expires_at` integer NOT NULL,
	PRIMARY KEY(`family`, `seq`)
) WITHOUT ROWID;
--> statement-breakpoint
CREATE INDEX `retries_by_expiry` ON `retries` (`expires_at`);--> statement-breakpoint
ALTER TABLE `deliveries` ADD `rerun` text;