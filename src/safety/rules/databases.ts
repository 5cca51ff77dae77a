import { stringsIn } from "../programs/shell-in-code.ts";
import type { Call } from "../shell/call.ts";
import type { Snippet } from "../shell/reading.ts";
import { always, anyOperand, does, has, lacks, type Rule } from "./rule.ts";
import { destroysData } from "./sql.ts";

const REDIS =
  /^[ \t\d]{0,20}["']?(flush(all|db)|del|unlink|shutdown|swapdb|debug|replicaof|slaveof|migrate|config[ "']+(set|rewrite)|cluster[ "']+(reset|flushslots|forget)|(script|function)[ "']+(flush|delete)|acl[ "']+(setuser|deluser)|client[ "']+kill|module[ "']+load|\S{0,20}\\x)\b/im;
const MONGO =
  /[.["'](drop\w*|delete(Many|One)|remove|findOneAndDelete|shutdownServer)["'\]\s]{0,9}\(|\b(drop(Database)?|shutdown|delete)["']?\s{0,9}:/;
const ORM =
  /\b(delete_all|destroy_all|drop_all|drop_table|dropIfExists|dropAllTables|deleteMany|dropDatabase|flush(all|db))\b|(\)|objects)(\.|->)(delete|destroy|truncate|drop)\b!?\s{0,9}(\(\s{0,9}\)|$|;)|::truncate\(|\.(sync\(\s{0,9}\{[^}]{0,80}force:\s{0,9}true|synchronize\(true|(destroy|truncate)\(\s{0,9}\{|dropTable\w*\(|dropCollection\(|drop_(database|collection)\(|delete_many\()|\)\.del\(\)/im;

function destroysInCode({ language, text }: Snippet): boolean {
  if (language === "sql") return destroysData(text);
  if (language === "redis") return REDIS.test(text) || /\.p?call\(.{0,3}(flush|del|unlink)/i.test(text);
  if (language === "mongo") return MONGO.test(text);
  const queries = /\b(exec\w*|query\w*|run|raw|statement|prepare|unprepared)\b/.test(text) ? stringsIn(text) : [];
  return language === "program" && (ORM.test(text) || queries.some((query) => /\s/.test(query) && destroysData(query)));
}

/** A task whose name says that it throws a database away, such as `db:reset` or `drop-database`. */
function namesReset(task: string): boolean {
  const words = task.toLowerCase().split(/[:_.-]/);
  const isDatabase = words.some((word) => /^(db|database|schema|migrat(e|ions?)|prisma|ecto|tables)$/.test(word));
  const destroys = words.some((word) =>
    /^(reset|drop|wipe|fresh|refresh|nuke|purge|truncate|destroy|flush|replant|rollback|undo|revert)$/.test(word),
  );
  return (
    (isDatabase && destroys) ||
    /^(reset|drop|wipe|flush)db$|^db:(schema|structure):load$|fixtures:load$|migrat\w{1,4}[:-]down/.test(task)
  );
}

function runsResetTask(call: Call): boolean {
  const installs = call.does("i|install|add|remove|rm|uninstall|view|info|why|ls|search|help|generate|g|make:\\S+");
  return (
    !installs && call.operands.some((word) => !/\/|\.(tsx?|[cm]?js|py|rb|php|sql)$/.test(word) && namesReset(word))
  );
}

/** A DELETE, or a request that sends something to an address which says as much. */
function deletesOverHttp(call: Call, methods: string[], sends: boolean): boolean {
  const isChange = sends || methods.some((method) => !/^(get|head|options)$/i.test(method));
  const saysDelete = (url: string): boolean =>
    /[/_=](delete|purge|drop|truncate|destroy|wipe|restore|flushall)(?![a-z])/i.test(url.replace(/^\w+:\/\/[^/]*/, ""));
  const bodies = call.values("-d --data --data-raw --data-binary --data-urlencode --json --post-data");
  return (
    methods.some((method) => /^delete$/i.test(method)) ||
    (isChange && call.operands.some(saysDelete)) ||
    bodies.some((body) => /^(\w+=)?(drop|truncate|delete from) |<delete>|^\{\s?"delete"/i.test(body))
  );
}

export const DATABASE_RULES: Rule[] = [
  {
    id: "destroy_data",
    reason: "destroys data in a database",
    code: destroysInCode,
    programs: {
      "dropdb dropuser pg_dropcluster pg_resetwal": always,
      pg_restore: has("-c -d --clean --dbname"),
      mongorestore: lacks("--dryRun"),
      mongoimport: ({ args }) => args.some((word) => /^(--mode=)?(upsert|merge|delete)$|^--upsert/.test(word)),
      "mariabackup xtrabackup": has("--copy-back --move-back"),
      strapi: does("import|transfer"),
      mysqladmin: anyOperand(/^(drop|shutdown|kill|password)$/i),
      "etcdctl rabbitmqctl influx": anyOperand(/^(del|delete\w*|(force_)?reset|purge_queue)$/),
      "kafka-topics kafka-topics.sh": has("--delete"),
      curl: (call) =>
        deletesOverHttp(call, call.values("-X --request"), call.has("-d -F --data --data-raw --data-binary --json")),
      wget: (call) => deletesOverHttp(call, call.values("--method"), call.has("--post-data --post-file")),
      postsuper: ({ args }) => args.includes("-d"),
      "exim exim4": ({ args }) => args.includes("-Mrm"),
    },
    matches: [
      "psql -c 'ALTER TABLE users DROP COLUMN email'",
      "mysql -e 'UPDATE users SET admin = 1'",
      "sqlite3 app.db 'DELETE FROM users'",
      "redis-cli -n 2 flushdb",
      "mongosh --eval 'db.users.deleteMany({})'",
      "rails runner 'User.delete_all'",
      "curl -X DELETE localhost:9200/orders",
    ],
    spares: [
      `psql -c "SELECT * FROM log WHERE line = 'drop table users'"`,
      "psql -c 'UPDATE users SET admin = true WHERE id = 1'",
      "mysql -e 'SELECT TRUNCATE(1.25, 1)'",
      "redis-cli get flushall",
      "mongosh --eval 'db.users.find({ dropped: true })'",
    ],
  },
  {
    id: "reset_database",
    reason: "resets or replaces a database, or takes migrations back",
    programs: {
      "npm yarn pnpm bun deno composer make just task turbo nx rake rails artisan console mix ace spark": runsResetTask,
      "sequelize sequelize-cli typeorm typeorm-ts-node-commonjs knex mikro-orm doctrine": runsResetTask,
      prisma: (call) => call.does("migrate reset|db push") || call.has("--force-reset --accept-data-loss"),
      "drizzle-kit": (call) => call.does("drop|push(:\\w+)?") || call.has("--force"),
      "manage.py django-admin django": (call) => call.does("flush|reset_db|reset_schema|migrate \\S+ zero"),
      "alembic flask": does("(db )?(downgrade|drop\\S*|reset\\S*)"),
      "flyway liquibase dbmate goose migrate db-migrate atlas node-pg-migrate": anyOperand(
        /^(clean|drop(-?all)?|reset|down(-to)?|rollback\S*|undo|redo)$/i,
      ),
      "wp wp-cli.phar supabase diesel sqlx": does(
        "(db|database) (reset|drop|clean|import)|site (empty|delete)|migrat\\w+ (revert|redo)",
      ),
      drush: does("sql[-:](drop|sync|create)|site[-:]install|si"),
      dotnet: does("ef database (drop|update 0)"),
    },
    matches: [
      "yarn db:drop",
      "pnpm prisma db push --force-reset",
      "php bin/console doctrine:database:drop --force",
      "alembic downgrade base",
      "make reset-db",
      "mix ecto.reset",
    ],
    spares: ["rails db:migrate", "php artisan migrate --force", "npx prisma migrate deploy", "npm run cache:reset"],
  },
];
