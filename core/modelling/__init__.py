"""Making face models: from a rigged mesh, a published model or a database of scans."""
