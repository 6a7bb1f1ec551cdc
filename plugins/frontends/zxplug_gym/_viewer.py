"""The window of `render_mode="human"`. It only shows the picture: the keys belong to the agent."""

import pygame

import zxplug
from zxplug_gym._observations import Observation

_SCALE = 2


class Viewer:
    def __init__(self, width: int, height: int, pictures_per_second: float) -> None:
        try:
            pygame.display.init()
            pygame.display.set_mode((width * _SCALE, height * _SCALE))
        except pygame.error as problem:
            raise zxplug.Error(f'cannot open a window: {problem}; use render_mode="rgb_array"') from None
        pygame.display.set_caption("zxplug")
        self._clock = pygame.time.Clock()
        self._rate = pictures_per_second

    def show(self, picture: Observation) -> None:
        """Show the picture, and wait so that the game runs at its true speed."""
        if pygame.display.get_init() and pygame.event.get(pygame.QUIT):
            self.close()  # the agent plays on, unseen
        if pygame.display.get_init() and (window := pygame.display.get_surface()):
            pygame.event.clear()
            small = pygame.image.frombuffer(picture.tobytes(), picture.shape[1::-1], "RGB")
            window.blit(pygame.transform.scale(small, window.get_size()), (0, 0))
            pygame.display.flip()
            self._clock.tick(self._rate)

    def close(self) -> None:
        pygame.display.quit()
