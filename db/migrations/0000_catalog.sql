CREATE TABLE `attempts` (
	`id` text PRIMARY KEY NOT NULL,
	`workflow` text NOT NULL,
	`key` text NOT NULL,
	`user` text NOT NULL,
	`host` text NOT NULL,
	`status` text NOT NULL,
	`started_at` integer NOT NULL,
	`ms` real,
	`problem` text
);
--> statement-breakpoint
CREATE INDEX `attempts_by_key` ON `attempts` (`workflow`,`key`,`started_at`);--> statement-breakpoint
CREATE TABLE `branches` (
	`workflow` text NOT NULL,
	`name` text NOT NULL,
	`head` text NOT NULL,
	`snapshot` text,
	`cancellations` integer DEFAULT 0 NOT NULL,
	PRIMARY KEY(`workflow`, `name`)
);
--> statement-breakpoint
CREATE TABLE `grants` (
	`user` text NOT NULL,
	`workflow` text NOT NULL,
	`role` text NOT NULL,
	PRIMARY KEY(`user`, `workflow`)
);
--> statement-breakpoint
CREATE INDEX `grants_by_workflow` ON `grants` (`workflow`);--> statement-breakpoint
CREATE TABLE `holdings` (
	`hash` text NOT NULL,
	`holder` text NOT NULL,
	`kind` text NOT NULL,
	PRIMARY KEY(`hash`, `holder`, `kind`)
);
--> statement-breakpoint
CREATE INDEX `holdings_by_holder` ON `holdings` (`holder`,`kind`);--> statement-breakpoint
CREATE TABLE `leases` (
	`account` text NOT NULL,
	`key` text NOT NULL,
	`attempt` text NOT NULL,
	`expires_at` integer NOT NULL,
	PRIMARY KEY(`account`, `key`)
);
--> statement-breakpoint
CREATE TABLE `links` (
	`parent` text NOT NULL,
	`child` text NOT NULL,
	`kind` text NOT NULL,
	PRIMARY KEY(`parent`, `child`, `kind`)
);
--> statement-breakpoint
CREATE INDEX `links_by_child` ON `links` (`child`);--> statement-breakpoint
CREATE TABLE `objects` (
	`hash` text PRIMARY KEY NOT NULL,
	`size` integer NOT NULL,
	`stored_at` integer DEFAULT 0 NOT NULL,
	`bytes` blob
);
--> statement-breakpoint
CREATE TABLE `results` (
	`account` text NOT NULL,
	`key` text NOT NULL,
	`result` text NOT NULL,
	`repeatable` integer DEFAULT false NOT NULL,
	PRIMARY KEY(`account`, `key`)
);
--> statement-breakpoint
CREATE TABLE `settings` (
	`name` text PRIMARY KEY NOT NULL,
	`value` text NOT NULL
);
--> statement-breakpoint
CREATE TABLE `shares` (
	`id` text PRIMARY KEY NOT NULL,
	`workflow` text NOT NULL,
	`visibility` text NOT NULL,
	`follow` text,
	`snapshot` text NOT NULL,
	`created_at` integer NOT NULL
);
--> statement-breakpoint
CREATE INDEX `shares_by_snapshot` ON `shares` (`snapshot`);--> statement-breakpoint
CREATE INDEX `shares_by_workflow` ON `shares` (`workflow`);--> statement-breakpoint
CREATE TABLE `workflows` (
	`id` text PRIMARY KEY NOT NULL,
	`owner` text NOT NULL,
	`title` text NOT NULL,
	`path` text,
	`folder` text DEFAULT '' NOT NULL,
	`archived` integer DEFAULT false NOT NULL,
	`accent` text,
	`font` text,
	`created_at` integer NOT NULL,
	`updated_at` integer NOT NULL
);
--> statement-breakpoint
CREATE UNIQUE INDEX `workflows_path_unique` ON `workflows` (`path`);--> statement-breakpoint
CREATE TABLE `approvals` (
	`workflow` text NOT NULL,
	`key` text NOT NULL,
	`typed` text NOT NULL,
	`question` text NOT NULL,
	`asked_at` integer NOT NULL,
	`expires_at` integer,
	`errand` text,
	`decision` text,
	PRIMARY KEY(`workflow`, `key`)
);
--> statement-breakpoint
CREATE TABLE `credentials` (
	`id` text PRIMARY KEY NOT NULL,
	`created_at` integer NOT NULL,
	`updated_at` integer NOT NULL,
	`user_id` text NOT NULL,
	`account_id` text NOT NULL,
	`provider_id` text NOT NULL,
	`access_token` text,
	`refresh_token` text,
	`id_token` text,
	`access_token_expires_at` integer,
	`refresh_token_expires_at` integer,
	`scope` text,
	`password` text
);
--> statement-breakpoint
CREATE INDEX `credentials_by_user` ON `credentials` (`user_id`);--> statement-breakpoint
CREATE TABLE `sessions` (
	`id` text PRIMARY KEY NOT NULL,
	`created_at` integer NOT NULL,
	`updated_at` integer NOT NULL,
	`user_id` text NOT NULL,
	`token` text NOT NULL,
	`expires_at` integer NOT NULL,
	`ip_address` text,
	`user_agent` text
);
--> statement-breakpoint
CREATE UNIQUE INDEX `sessions_token_unique` ON `sessions` (`token`);--> statement-breakpoint
CREATE INDEX `sessions_by_user` ON `sessions` (`user_id`);--> statement-breakpoint
CREATE TABLE `users` (
	`id` text PRIMARY KEY NOT NULL,
	`created_at` integer NOT NULL,
	`updated_at` integer NOT NULL,
	`name` text NOT NULL,
	`email` text NOT NULL,
	`email_verified` integer NOT NULL,
	`image` text,
	`admin` integer DEFAULT false NOT NULL,
	`suspended` integer DEFAULT false NOT NULL,
	`quota_bytes` integer
);
--> statement-breakpoint
CREATE UNIQUE INDEX `users_email_unique` ON `users` (`email`);--> statement-breakpoint
CREATE TABLE `verifications` (
	`id` text PRIMARY KEY NOT NULL,
	`created_at` integer NOT NULL,
	`updated_at` integer NOT NULL,
	`identifier` text NOT NULL,
	`value` text NOT NULL,
	`expires_at` integer NOT NULL
);
--> statement-breakpoint
CREATE INDEX `verifications_by_identifier` ON `verifications` (`identifier`);--> statement-breakpoint
CREATE TABLE `audited_outputs` (
	`attempt` text NOT NULL,
	`path` text NOT NULL,
	`hash` text,
	`mode` integer NOT NULL,
	PRIMARY KEY(`attempt`, `path`)
);
--> statement-breakpoint
CREATE INDEX `audited_outputs_by_path` ON `audited_outputs` (`path`);--> statement-breakpoint
CREATE TABLE `audited_runs` (
	`attempt` text PRIMARY KEY NOT NULL,
	`subject` text NOT NULL,
	`key` text NOT NULL,
	`result` text NOT NULL
);
--> statement-breakpoint
CREATE INDEX `audited_runs_by_subject` ON `audited_runs` (`subject`);--> statement-breakpoint
CREATE TABLE `file_hashes` (
	`path` text PRIMARY KEY NOT NULL,
	`signature` text NOT NULL,
	`hash` text NOT NULL
);
--> statement-breakpoint
CREATE TABLE `targets` (
	`path` text PRIMARY KEY NOT NULL,
	`attempt` text,
	`key` text,
	`output` text,
	`replaced` text,
	`log` text
);
--> statement-breakpoint
CREATE TABLE `jobs` (
	`id` text PRIMARY KEY NOT NULL,
	`workflow` text NOT NULL,
	`run` text NOT NULL,
	`key` text NOT NULL,
	`task` text NOT NULL,
	`errand` text NOT NULL,
	`status` text NOT NULL,
	`attempt` text,
	`runner` text,
	`tries` integer DEFAULT 0 NOT NULL,
	`log` text DEFAULT '' NOT NULL,
	`problem` text,
	`is_withdrawn` integer DEFAULT false NOT NULL,
	`is_heard` integer DEFAULT false NOT NULL,
	`awaited_until` integer DEFAULT 0 NOT NULL,
	`touched_at` integer NOT NULL
);
--> statement-breakpoint
CREATE UNIQUE INDEX `jobs_attempt_unique` ON `jobs` (`attempt`);--> statement-breakpoint
CREATE INDEX `jobs_by_status` ON `jobs` (`workflow`,`is_heard`,`status`);--> statement-breakpoint
CREATE UNIQUE INDEX `jobs_by_run` ON `jobs` (`workflow`,`run`,`key`);--> statement-breakpoint
CREATE TABLE `runners` (
	`workflow` text NOT NULL,
	`id` text NOT NULL,
	`name` text NOT NULL,
	`expires_at` integer NOT NULL,
	PRIMARY KEY(`workflow`, `id`)
);
--> statement-breakpoint
CREATE TABLE `model_answers` (
	`account` text NOT NULL,
	`request` text NOT NULL,
	`stamp` text NOT NULL,
	`workflow` text NOT NULL,
	`input_tokens` integer NOT NULL,
	`output_tokens` integer NOT NULL,
	`bytes` blob NOT NULL,
	PRIMARY KEY(`account`, `request`, `stamp`)
);
--> statement-breakpoint
CREATE INDEX `model_answers_by_workflow` ON `model_answers` (`workflow`);--> statement-breakpoint
CREATE TABLE `cell_writers` (
	`workflow` text NOT NULL,
	`invocation` text NOT NULL,
	`user` text,
	`admin` integer NOT NULL,
	PRIMARY KEY(`workflow`, `invocation`)
);
--> statement-breakpoint
CREATE TABLE `dataset_grants` (
	`user` text NOT NULL,
	`dataset` text NOT NULL,
	`role` text NOT NULL,
	PRIMARY KEY(`user`, `dataset`)
);
--> statement-breakpoint
CREATE INDEX `dataset_grants_by_dataset` ON `dataset_grants` (`dataset`);--> statement-breakpoint
CREATE TABLE `dataset_versions` (
	`dataset` text NOT NULL,
	`version` integer NOT NULL,
	`artifact` text NOT NULL,
	`kind` text NOT NULL,
	`change` text NOT NULL,
	`rows` integer,
	`columns` integer,
	`bytes` integer NOT NULL,
	`source` text NOT NULL,
	`key` text,
	`maker` text NOT NULL,
	`created_at` integer NOT NULL,
	PRIMARY KEY(`dataset`, `version`)
);
--> statement-breakpoint
CREATE TABLE `datasets` (
	`id` text PRIMARY KEY NOT NULL,
	`owner` text NOT NULL,
	`name` text NOT NULL,
	`latest` integer NOT NULL,
	`deleted_at` integer
);
--> statement-breakpoint
CREATE UNIQUE INDEX `datasets_by_name` ON `datasets` (`name`,`owner`);--> statement-breakpoint
CREATE TABLE `hooks` (
	`id` text PRIMARY KEY NOT NULL,
	`hash` text NOT NULL,
	`workflow` text NOT NULL,
	`branch` text NOT NULL,
	`user` text NOT NULL,
	`created_at` integer NOT NULL,
	`used_at` integer
);
--> statement-breakpoint
CREATE UNIQUE INDEX `hooks_hash_unique` ON `hooks` (`hash`);--> statement-breakpoint
CREATE INDEX `hooks_by_workflow` ON `hooks` (`workflow`);--> statement-breakpoint
CREATE TABLE `invitations` (
	`user` text PRIMARY KEY NOT NULL,
	`hash` text NOT NULL,
	`invited_by` text NOT NULL,
	`created_at` integer NOT NULL,
	`expires_at` integer NOT NULL
);
--> statement-breakpoint
CREATE UNIQUE INDEX `invitations_hash_unique` ON `invitations` (`hash`);--> statement-breakpoint
CREATE TABLE `throttles` (
	`name` text PRIMARY KEY NOT NULL,
	`count` integer NOT NULL,
	`ends_at` integer NOT NULL
);
--> statement-breakpoint
CREATE INDEX `throttles_by_end` ON `throttles` (`ends_at`);--> statement-breakpoint
CREATE TABLE `tokens` (
	`id` text PRIMARY KEY NOT NULL,
	`hash` text NOT NULL,
	`user` text NOT NULL,
	`name` text NOT NULL,
	`role` text NOT NULL,
	`workflow` text,
	`created_at` integer NOT NULL,
	`expires_at` integer,
	`used_at` integer
);
--> statement-breakpoint
CREATE UNIQUE INDEX `tokens_hash_unique` ON `tokens` (`hash`);--> statement-breakpoint
CREATE INDEX `tokens_by_user` ON `tokens` (`user`);--> statement-breakpoint
CREATE TABLE `texts` (
	`owner` text NOT NULL,
	`name` text NOT NULL,
	`version` integer NOT NULL,
	`text` text NOT NULL,
	`created_at` integer NOT NULL,
	PRIMARY KEY(`owner`, `name`, `version`)
);
--> statement-breakpoint
CREATE TABLE `checkouts` (
	`workflow` text PRIMARY KEY NOT NULL,
	`head` text NOT NULL,
	`address` text,
	`branch` text NOT NULL
);
--> statement-breakpoint
CREATE TABLE `sweeps` (
	`hash` text PRIMARY KEY NOT NULL,
	`sweep` text NOT NULL,
	`ends_at` integer NOT NULL
);
