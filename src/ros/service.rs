//! A service that is answered on the thread that commands, whichever thread spins its node.

use anyhow::{Context, Result};
use futures::{FutureExt, StreamExt, stream::BoxStream};
use r2r::{Node, QosProfile, ServiceRequest, WrappedServiceTypeSupport};

pub(super) struct Service<S: WrappedServiceTypeSupport>(BoxStream<'static, ServiceRequest<S>>);

impl<S: WrappedServiceTypeSupport + 'static> Service<S> {
    pub(super) fn new(node: &mut Node, name: &str) -> Result<Self> {
        let requests = node.create_service(name, QosProfile::services_default());
        Ok(Self(requests.with_context(|| format!("cannot serve {name}"))?.boxed()))
    }

    /// The oldest request that spinning has delivered and nobody has read.
    pub(super) fn take(&mut self) -> Option<ServiceRequest<S>> {
        self.0.next().now_or_never().flatten()
    }

    /// Answers every such request, where it does not matter whether the client still listens.
    pub(super) fn answer(&mut self, mut reply: impl FnMut(&S::Request) -> S::Response) {
        while let Some(request) = self.take() {
            let response = reply(&request.message);
            request.respond(response).ok();
        }
    }
}

/// Returns whether the response went out.
pub(super) fn respond<S: WrappedServiceTypeSupport + 'static>(
    request: ServiceRequest<S>,
    response: S::Response,
) -> bool {
    request.respond(response).inspect_err(|error| tracing::warn!("cannot answer a client: {error}")).is_ok()
}
