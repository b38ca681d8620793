//! A Linux network namespace, which needs no privileges where user namespaces are allowed.
//!
//! A process with threads cannot enter a user namespace, so the worker stays outside. But a
//! socket belongs for good to the network that it was made in: a short-lived child makes some in
//! there and passes them back, and the worker connects them to the service.
#![expect(
    unsafe_code,
    reason = "namespaces can be entered only between fork and exec"
)]

use std::fs::File;
use std::io::{self, IoSliceMut};
use std::net::TcpStream;
use std::os::fd::{AsRawFd, FromRawFd, RawFd};
use std::os::unix::net::UnixDatagram;
use std::os::unix::process::CommandExt;
use std::process::Command;
use std::sync::{Arc, Mutex, PoisonError};

use nix::errno::Errno;
use nix::fcntl::{OFlag, open};
use nix::libc;
use nix::sched::{CloneFlags, setns, unshare};
use nix::sys::socket::{
    AddressFamily, ControlMessageOwned, MsgFlags, SockFlag, SockType, recvmsg, socket,
};
use nix::sys::stat::Mode;
use nix::unistd::{getegid, geteuid, write};

use crate::guard::Watcher;

/// Servers hang up after most errors, so connections are many, and a child for each would be slow.
const BATCH: usize = 64;

#[derive(Debug)]
pub(in crate::runtime) struct Namespace {
    /// The user namespace, if one was needed, and then the network. They last while these are open.
    handles: Arc<[File]>,
    sockets: Mutex<Vec<TcpStream>>,
}

impl Namespace {
    pub(in crate::runtime) fn new() -> io::Result<Self> {
        Self::create(false).or_else(|_| Self::create(true))
    }

    fn create(with_user: bool) -> io::Result<Self> {
        // The service stays the user that it is: some refuse to run as root.
        let maps = [
            (c"/proc/self/setgroups", "deny".to_owned()),
            (c"/proc/self/uid_map", format!("{0} {0} 1", geteuid())),
            (c"/proc/self/gid_map", format!("{0} {0} 1", getegid())),
        ];
        let mut founder = Watcher::command(":", "");
        let found = move || {
            if with_user {
                unshare(CloneFlags::CLONE_NEWUSER)?;
                for (path, line) in &maps {
                    write(
                        open(*path, OFlag::O_WRONLY, Mode::empty())?,
                        line.as_bytes(),
                    )?;
                }
            }
            unshare(CloneFlags::CLONE_NEWNET)?;
            raise_loopback()
        };
        // SAFETY: the closure makes system calls only, and neither allocates nor locks.
        unsafe { founder.pre_exec(found) };
        let founder = Watcher::spawn(founder)?;
        let kinds = ["user", "net"].into_iter().skip(usize::from(!with_user));
        let handles = kinds.map(|kind| File::open(format!("/proc/{}/ns/{kind}", founder.pid())));
        Ok(Self {
            handles: handles.collect::<io::Result<_>>()?,
            sockets: Mutex::default(),
        })
    }

    /// Makes the command run inside.
    pub(in crate::runtime) fn enter(&self, command: &mut Command) {
        let handles = Arc::clone(&self.handles);
        let enter = move || {
            Ok(handles
                .iter()
                .try_for_each(|handle| setns(handle, CloneFlags::empty()))?)
        };
        // SAFETY: the closure makes system calls only, and neither allocates nor locks.
        unsafe { command.pre_exec(enter) };
    }

    /// A non-blocking socket of this network that is not connected yet.
    pub(in crate::runtime) fn socket(&self) -> io::Result<TcpStream> {
        let mut sockets = self.sockets.lock().unwrap_or_else(PoisonError::into_inner);
        if sockets.is_empty() {
            *sockets = self.fetch_sockets()?;
        }
        sockets.pop().ok_or(io::ErrorKind::UnexpectedEof.into())
    }

    fn fetch_sockets(&self) -> io::Result<Vec<TcpStream>> {
        let (ours, theirs) = UnixDatagram::pair()?;
        let mut child = Command::new("/bin/sh");
        self.enter(child.args(["-c", ":"]));
        // SAFETY: the closure makes system calls only, and neither allocates nor locks.
        unsafe { child.pre_exec(move || send_sockets(theirs.as_raw_fd())) };
        child.status()?;

        let (mut byte, mut space) = ([0], nix::cmsg_space!([RawFd; BATCH]));
        let mut data = [IoSliceMut::new(&mut byte)];
        let flags = MsgFlags::MSG_CMSG_CLOEXEC | MsgFlags::MSG_DONTWAIT;
        let message = recvmsg::<()>(ours.as_raw_fd(), &mut data, Some(&mut space), flags)?;
        let Some(ControlMessageOwned::ScmRights(sockets)) = message.cmsgs()?.next() else {
            return Ok(Vec::new());
        };
        // SAFETY: the system has just opened these descriptors for us, and nothing else has them.
        Ok(Vec::from_iter(
            sockets
                .into_iter()
                .map(|fd| unsafe { TcpStream::from_raw_fd(fd) }),
        ))
    }
}

fn raise_loopback() -> io::Result<()> {
    let any = socket(
        AddressFamily::Inet,
        SockType::Datagram,
        SockFlag::SOCK_CLOEXEC,
        None,
    )?;
    // SAFETY: all zeros is a valid `ifreq`, and the call reads no more than that structure.
    Errno::result(unsafe {
        let mut request: libc::ifreq = std::mem::zeroed();
        (request.ifr_name[0], request.ifr_name[1]) = (b'l' as _, b'o' as _);
        request.ifr_ifru.ifru_flags = libc::IFF_UP as _;
        libc::ioctl(any.as_raw_fd(), libc::SIOCSIFFLAGS as _, &request)
    })?;
    Ok(())
}

/// Written against `libc`, because `nix` would allocate the message.
fn send_sockets(to: RawFd) -> io::Result<()> {
    #[repr(C)]
    struct Rights {
        header: libc::cmsghdr,
        sockets: [RawFd; BATCH],
    }
    let kind = libc::SOCK_STREAM | libc::SOCK_NONBLOCK | libc::SOCK_CLOEXEC;
    // SAFETY: all zeros is valid for both structures, `Rights` is laid out as one control message,
    // and every pointer is to a local that outlives the call.
    Errno::result(unsafe {
        let mut rights: Rights = std::mem::zeroed();
        rights.header.cmsg_len = size_of::<Rights>() as _;
        (rights.header.cmsg_level, rights.header.cmsg_type) = (libc::SOL_SOCKET, libc::SCM_RIGHTS);
        for socket in &mut rights.sockets {
            *socket = Errno::result(libc::socket(libc::AF_INET, kind, 0))?;
        }
        let mut byte = 0_u8;
        let mut data = libc::iovec {
            iov_base: (&raw mut byte).cast(),
            iov_len: 1,
        };
        let mut message: libc::msghdr = std::mem::zeroed();
        (message.msg_iov, message.msg_iovlen) = (&raw mut data, 1);
        message.msg_control = (&raw mut rights).cast();
        message.msg_controllen = size_of::<Rights>() as _;
        libc::sendmsg(to, &message, 0)
    })?;
    Ok(())
}
