/** The contracts that every Quiesce reclamation strategy meets. */
@SuppressWarnings("module") // The engine is built after this one.
module dev.quiesce {
    requires org.slf4j;
    requires static com.google.errorprone.annotations;
    requires static org.jspecify;

    exports dev.quiesce;
    exports dev.quiesce.spi;
    exports dev.quiesce.support to
            dev.quiesce.engine,
            dev.quiesce.hazptr,
            dev.quiesce.epoch;

    uses dev.quiesce.spi.ReclamationProvider;
}
