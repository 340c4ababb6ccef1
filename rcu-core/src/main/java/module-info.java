/** RCU domains, snapshot storage and the life lock. */
module dev.quiesce.rcu {
    requires transitive dev.quiesce;
    requires dev.quiesce.engine;
    requires static com.google.errorprone.annotations;
    requires static org.jspecify;

    exports dev.quiesce.lifelock;
    exports dev.quiesce.rcu;
    exports dev.quiesce.snapshot;

    provides dev.quiesce.spi.ReclamationProvider with
            dev.quiesce.rcu.provider.RcuProvider,
            dev.quiesce.rcu.provider.QsbrProvider;
}
