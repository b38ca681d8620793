//! MongoDB 3.6 or later, and servers that speak its protocol, with no login.
//!
//! Commands go over its wire protocol, since the official driver is a large dependency for one
//! message type, and older and compatible servers come with no shell.

use std::collections::BTreeMap;
use std::io;

use bson::{Bson, Document, doc};
use futures::future::BoxFuture;
use tokio::io::{AsyncReadExt, AsyncWriteExt};
use tokio::net::TcpStream;

use super::{Member, Saved};

const OP_MSG: u32 = 2013;
/// A message's length, two ids, its type, its flags, and the kind of its one section.
const HEADER_BYTES: usize = 21;
const MAX_MESSAGE_BYTES: u32 = 48 << 20;
const DOCUMENTS_AN_INSERT: usize = 100;
const SERVERS_OWN: [&str; 3] = ["admin", "config", "local"];

/// Each collection's documents, by its database's name and its own.
struct Collections(BTreeMap<(String, String), Vec<Document>>);

struct Connection(TcpStream);

pub(super) async fn save(member: &Member) -> io::Result<Vec<Box<dyn Saved>>> {
    Ok(vec![Box::new(
        Connection::open(member).await?.read_all().await?,
    )])
}

impl Saved for Collections {
    fn restore<'a>(&'a self, member: &'a Member) -> BoxFuture<'a, io::Result<()>> {
        Box::pin(async move {
            let mut server = Connection::open(member).await?;
            let now = server.read_all().await?.0;
            for (database, name) in Vec::from_iter(now.keys().filter(|it| !self.0.contains_key(it)))
            {
                server.run(database, doc! {"drop": name}).await?;
            }
            for (key @ (database, name), documents) in &self.0 {
                match now.get(key) {
                    Some(found) if found == documents => continue,
                    Some(_) => {
                        server
                            .run(
                                database,
                                doc! {"delete": name, "deletes": [{"q": {}, "limit": 0}]},
                            )
                            .await?
                    }
                    None => {
                        return Err(io::Error::other(format!(
                            "{database}.{name} was dropped, with its indexes"
                        )));
                    }
                };
                for some in documents.chunks(DOCUMENTS_AN_INSERT) {
                    server
                        .run(database, doc! {"insert": name, "documents": some})
                        .await?;
                }
            }
            Ok(())
        })
    }
}

impl Connection {
    async fn open(member: &Member) -> io::Result<Self> {
        member.running.route().connect(member.port).await.map(Self)
    }

    async fn read_all(&mut self) -> io::Result<Collections> {
        let mut all = BTreeMap::new();
        let mut listed = self
            .run("admin", doc! {"listDatabases": 1, "nameOnly": true})
            .await?;
        let mut databases = names(&documents(listed.remove("databases")));
        databases.retain(|it| !SERVERS_OWN.contains(&it.as_str()));
        for database in databases {
            let mut listed = self.read(&database, doc! {"listCollections": 1}).await?;
            listed.retain(|it| it.get_str("type").ok() != Some("view"));
            let mut collections = names(&listed);
            collections.retain(|it| !it.starts_with("system."));
            for name in collections {
                let found = self.read(&database, doc! {"find": &name}).await?;
                all.insert((database.clone(), name), found);
            }
        }
        Ok(Collections(all))
    }

    /// Every document of the cursor that a command opens.
    async fn read(&mut self, database: &str, mut command: Document) -> io::Result<Vec<Document>> {
        let mut all = Vec::new();
        loop {
            let mut answer = self.run(database, command).await?;
            let cursor = answer
                .get_document_mut("cursor")
                .map_err(io::Error::other)?;
            all.extend(documents(
                cursor
                    .remove("firstBatch")
                    .or_else(|| cursor.remove("nextBatch")),
            ));
            let collection = cursor
                .get_str("ns")
                .unwrap_or_default()
                .split_once('.')
                .unwrap_or_default()
                .1;
            match cursor.get_i64("id").unwrap_or(0) {
                0 => return Ok(all),
                id => command = doc! {"getMore": id, "collection": collection},
            }
        }
    }

    async fn run(&mut self, database: &str, mut command: Document) -> io::Result<Document> {
        command.insert("$db", database);
        let body = command.to_vec().map_err(io::Error::other)?;
        let header = [(HEADER_BYTES + body.len()) as u32, 1, 0, OP_MSG, 0].map(u32::to_le_bytes);
        self.0
            .write_all(&[header.as_flattened(), &[0], &body].concat())
            .await?;
        let length = self.0.read_u32_le().await?;
        if !(HEADER_BYTES as u32..=MAX_MESSAGE_BYTES).contains(&length) {
            return Err(io::Error::other("it does not speak MongoDB's protocol"));
        }
        let mut rest = vec![0; length as usize - 4];
        self.0.read_exact(&mut rest).await?;
        let answer = Document::from_reader(&rest[HEADER_BYTES - 4..]).map_err(io::Error::other)?;
        match answer.get("errmsg").or(answer.get("writeErrors")) {
            Some(cause) => Err(io::Error::other(cause.to_string())),
            None => Ok(answer),
        }
    }
}

fn documents(list: Option<Bson>) -> Vec<Document> {
    let items = list.iter().filter_map(Bson::as_array).flatten();
    items.filter_map(Bson::as_document).cloned().collect()
}

fn names(documents: &[Document]) -> Vec<String> {
    documents
        .iter()
        .filter_map(|it| it.get_str("name").ok())
        .map(str::to_owned)
        .collect()
}
