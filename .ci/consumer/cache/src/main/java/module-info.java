module consumer {
    requires dev.quiesce.cache;
    requires dev.quiesce.testing;
}
