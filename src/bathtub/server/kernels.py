"""Shutting down the kernels of pages that vanished without saying so."""

from time import monotonic
from typing import Any

from jupyter_server.services.kernels.kernelmanager import AsyncMappingKernelManager
from traitlets import default

GRACE_SECONDS = 600  # long enough to change networks or to restart a VPN
LOADING_SECONDS = 120  # a page connects only once it has loaded, however short the grace has been set
_POLL_SECONDS = 30


class PageKernels(AsyncMappingKernelManager):
    """Shuts a kernel down when no page has been connected to it for ``cull_idle_timeout`` seconds.

    Jupyter's own rule counts from the kernel's last activity. A page that had lain idle over lunch would then lose
    its work to a moment's break in the connection. Here the time counts from the break.
    """

    def __init__(self, **options: Any) -> None:
        super().__init__(**options)
        self._deadlines: dict[str, float] = {}

    @default("cull_idle_timeout")
    def _default_grace(self) -> int:
        return GRACE_SECONDS

    @default("cull_interval")
    def _default_poll(self) -> int:
        return _POLL_SECONDS

    def notify_disconnect(self, kernel_id: str) -> None:
        super().notify_disconnect(kernel_id)
        if kernel_id in self:
            self._deadlines[kernel_id] = monotonic() + self.cull_idle_timeout

    def remove_kernel(self, kernel_id: str) -> Any:
        self._deadlines.pop(kernel_id, None)
        return super().remove_kernel(kernel_id)

    async def cull_kernel_if_idle(self, kernel_id: str) -> None:
        # The kernel's page may have shut it down since this round of checks began.
        if kernel_id not in self:
            return
        if self._kernel_connections.get(kernel_id, 0) > 0:
            return
        if kernel_id not in self._deadlines:
            self._deadlines[kernel_id] = monotonic() + max(self.cull_idle_timeout, LOADING_SECONDS)
        if monotonic() > self._deadlines[kernel_id]:
            self.log.info("Shutting down kernel %s, as its page has gone.", kernel_id)
            await self.shutdown_kernel(kernel_id)
