//! The messages in a bag's `.db3` file.

use super::{message::Kind, storage::Visit};
use anyhow::Result;
use rusqlite::{Connection, OpenFlags, config::DbConfig};
use rustc_hash::FxHashMap;
use std::path::Path;

pub fn read(file: &Path, visit: Visit) -> Result<()> {
    let database = Connection::open_with_flags(file, OpenFlags::SQLITE_OPEN_READ_ONLY)?;
    // A view in place of a table could compute rows for ever.
    database.set_db_config(DbConfig::SQLITE_DBCONFIG_ENABLE_VIEW, false)?;
    // Without this, SQLite refuses the whole of a file that is shorter than its header says.
    database.execute_batch("PRAGMA writable_schema = ON")?;
    let mut topics = FxHashMap::default();
    let mut query = database.prepare("SELECT id, name, type FROM topics")?;
    let mut rows = query.query([])?;
    while let Some(row) = rows.next()? {
        if let Some(kind) = Kind::named(&row.get::<_, String>(2)?) {
            topics.insert(row.get::<_, i64>(0)?, (row.get::<_, String>(1)?, kind));
        }
    }
    // The order of writing needs no index, whose pages may be lost.
    let mut query = database.prepare("SELECT topic_id, data, timestamp FROM messages ORDER BY id")?;
    let mut rows = query.query([])?;
    while let Some(row) = rows.next()? {
        if let Some((topic, kind)) = topics.get(&row.get::<_, i64>(0)?) {
            visit(
                topic,
                *kind,
                row.get::<_, f64>(2).unwrap_or_default() * 1e-9,
                row.get_ref(1)?.as_blob().unwrap_or_default(),
            );
        }
    }
    Ok(())
}
