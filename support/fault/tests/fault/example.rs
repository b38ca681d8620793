//! Exchanges to group.

use tecton_fault::{Faults, OwnCode};
use tecton_suite::exchange::Response;
use tecton_suite::{Exchange, Fault, Test, User};

pub fn test(operation: &str, target: &str) -> Test {
    Test {
        id: target.to_owned(),
        operation: operation.to_owned(),
        method: operation.split(' ').next().unwrap_or_default().to_owned(),
        target: target.to_owned(),
        headers: Default::default(),
        body: None,
        body_base64: None,
        user: User::First,
        valid: true,
    }
}

pub fn failed(test: Test, body: &str, log: &str) -> Exchange {
    Exchange {
        test,
        start_us: 0,
        latency_us: 0,
        response: Some(Response {
            status: 500,
            headers: Default::default(),
            body: body.to_owned(),
            body_size: body.len() as u64,
        }),
        error: None,
        log: Some(log.to_owned()),
    }
}

pub fn shop() -> OwnCode {
    OwnCode::classes(["shop/Cart.class", "shop.Orders", "shop/Cors"])
}

pub fn grouped(own: OwnCode, exchanges: &[Exchange]) -> Vec<Fault> {
    let mut faults = Faults::new(own);
    exchanges
        .iter()
        .for_each(|exchange| faults.add(0, exchange));
    faults.finish()
}
