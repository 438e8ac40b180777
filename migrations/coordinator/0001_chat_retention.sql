ALTER TABLE `memories` ADD `added_at` integer;--> statement-breakpoint
CREATE INDEX `memories_by_age` ON `memories` (`added_at`) WHERE added_at is not null;--> statement-breakpoint
-- Sessions that are stored already begin to age now.
UPDATE `memories` SET `added_at` = unixepoch() * 1000 WHERE (`scope`, `number`) IN (SELECT `scope`, max(`number`) FROM `memories` WHERE `scope` LIKE 'chat:%' GROUP BY `scope`);
