"""The consumer and the `moongt` command. The public functions are in `moongt_cloud.api`."""
