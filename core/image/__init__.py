"""Operations on pictures: crops, colour, optical flow and cloning."""
