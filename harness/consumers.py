"""`moongt serve` as a process, and a look into its database."""

from sqlalchemy import func, select

from harness.processes import Process, python_module, wait_until, write_toml


class ConsumerProcess(Process):
    """`settings` are further keys of its configuration."""

    def __init__(self, folder, broker_port, database, name="consumer", **settings):
        settings = {"web": {"enabled": False}, "broker": {"port": broker_port}, **settings}
        config = write_toml(folder / f"{name}.toml", {"database": str(database), **settings})
        super().__init__(python_module("moongt_cloud", "serve", config), folder / f"{name}.log")

    def wait_for_log(self, text, times=1):
        wait_until(lambda: self.log.count(text) >= times or not self.running, repr(text), 120)
        if self.log.count(text) < times:
            raise RuntimeError(f"the consumer ended:\n{self.log}")

    def wait_until_connected(self):
        self.wait_for_log("connected to the broker")


def count_rows(engine, table, *conditions):
    with engine.connect() as connection:
        return connection.scalar(select(func.count()).select_from(table).where(*conditions))


def read_rows(engine, query):
    with engine.connect() as connection:
        return connection.execute(query).all()
