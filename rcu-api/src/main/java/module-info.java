/** The contracts that every Quiesce reclamation strategy meets. */
@SuppressWarnings("module") // The modules that may read its support are built after this one.
module dev.quiesce {
    requires org.slf4j;
    requires static com.google.errorprone.annotations;
    requires static java.management;
    requires static org.jspecify;

    exports dev.quiesce;
    exports dev.quiesce.spi;
    exports dev.quiesce.support to
            dev.quiesce.engine,
            dev.quiesce.rcu,
            dev.quiesce.hazptr,
            dev.quiesce.epoch,
            dev.quiesce.collections,
            dev.quiesce.cache,
            dev.quiesce.testing;
    exports dev.quiesce.support.background to
            dev.quiesce.engine,
            dev.quiesce.rcu,
            dev.quiesce.collections,
            dev.quiesce.cache;
    exports dev.quiesce.support.base to
            dev.quiesce.engine,
            dev.quiesce.rcu,
            dev.quiesce.hazptr,
            dev.quiesce.epoch,
            dev.quiesce.gc,
            dev.quiesce.collections,
            dev.quiesce.cache,
            dev.quiesce.testing;
    exports dev.quiesce.support.cell to
            dev.quiesce.engine,
            dev.quiesce.rcu,
            dev.quiesce.hazptr,
            dev.quiesce.epoch,
            dev.quiesce.collections,
            dev.quiesce.cache,
            dev.quiesce.testing;

    uses dev.quiesce.spi.ReclamationProvider;
}
