//! What to do about a server's certificate that psql takes and rustls does not.

use rustls::CertificateError;
use sqlx::{
    ConnectOptions, Connection,
    postgres::{PgConnectOptions, PgSslMode},
};

use super::error::Error;

/// Gives options that connect. As in libpq, `sslmode=prefer` goes on without TLS if that fails.
pub async fn negotiate(options: PgConnectOptions) -> Result<PgConnectOptions, Error> {
    let Err(error) = try_once(&options).await else { return Ok(options) };
    let Some(advice) = advice(&error, options.get_host()) else { return Err(error.into()) };
    if matches!(options.get_ssl_mode(), PgSslMode::Prefer) {
        let plain = options.ssl_mode(PgSslMode::Disable);
        if try_once(&plain).await.is_ok() {
            tracing::warn!("connecting without TLS, which sslmode=prefer allows: {advice}");
            return Ok(plain);
        }
    }
    Err(Error::Unsuitable(advice))
}

async fn try_once(options: &PgConnectOptions) -> sqlx::Result<()> {
    options.connect().await?.close().await
}

/// `None` unless the fault is in the server's certificate.
fn advice(error: &sqlx::Error, host: &str) -> Option<String> {
    let sqlx::Error::Io(error) = error else { return None };
    let rustls::Error::InvalidCertificate(fault) = error.get_ref()?.downcast_ref()? else {
        return None;
    };
    let kind = if host.parse::<std::net::IpAddr>().is_ok() { "IP" } else { "DNS" };
    let name = format!("subjectAltName={kind}:{host}");
    let remedy = match fault {
        CertificateError::UnknownIssuer => {
            "Name the certificate of its authority in the URL, with sslrootcert=FILE".to_owned()
        }
        CertificateError::Expired | CertificateError::ExpiredContext { .. } => "Renew it".into(),
        _ => format!(
            "It must be of X.509 version 3; and to be verified, it must name the host and not be \
             an authority's own. Sign it again with `openssl x509 -req ... -extfile FILE`, where \
             FILE has the line {name}"
        ),
    };
    Some(format!("the database server's certificate cannot be used ({fault}). {remedy}"))
}
