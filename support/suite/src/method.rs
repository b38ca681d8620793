//! The HTTP methods that tecton tells apart.

use crate::named::named_enum;

named_enum! {
    /// An HTTP method. A [`Test`](crate::Test) holds its method as text, since a peer or a person
    /// may write any other.
    pub enum Method {
        /// Reads a resource.
        Get = "GET",
        /// Creates a resource, or runs an action.
        Post = "POST",
        /// Changes part of a resource.
        Patch = "PATCH",
        /// Replaces a resource.
        Put = "PUT",
        /// Removes a resource.
        Delete = "DELETE",
        /// Reads a resource's headers.
        Head = "HEAD",
        /// Asks which methods a resource has.
        Options = "OPTIONS",
        /// Asks for the request to be echoed.
        Trace = "TRACE",
        /// Reads a resource, with the query in the body.
        Query = "QUERY",
    }
}

impl Method {
    /// Whether it only reads, and changes nothing.
    pub fn is_read(self) -> bool {
        !matches!(self, Self::Post | Self::Patch | Self::Put | Self::Delete)
    }
}
